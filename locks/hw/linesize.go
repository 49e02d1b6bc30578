//go:build !s390x

package hw

// lineSize is twice the usual cache line: amd64 prefetches lines in adjacent
// pairs, and Apple's arm64 cores have 128-byte lines.
const lineSize = 128
