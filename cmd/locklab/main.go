// Command locklab measures locks and queue strategies on this machine.
package main

import "github.com/locklab/locklab/lab"

func main() { lab.Main() }
