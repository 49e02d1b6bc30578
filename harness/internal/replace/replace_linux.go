package replace

import (
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// createUnnamed opens a file that vanishes if the process is killed while writing it.
// Not every file system has those. dir is empty or ends in a slash.
func createUnnamed(dir string) (*os.File, bool) {
	file, err := os.OpenFile(dir+".", os.O_WRONLY|unix.O_TMPFILE, 0o666)
	return file, err == nil
}

func linkUnnamed(file *os.File, name string) error {
	return unix.Linkat(unix.AT_FDCWD, fmt.Sprint("/proc/self/fd/", file.Fd()), unix.AT_FDCWD, name, unix.AT_SYMLINK_FOLLOW)
}
