package hw

// lineSize is the length of a cache line on IBM Z.
const lineSize = 256
