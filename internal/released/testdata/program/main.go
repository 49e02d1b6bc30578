// Command program only has to compile. Its other files are generated, a pair for each release.
package main

func main() {}

func copyOf[T any](v T) T { return v }
