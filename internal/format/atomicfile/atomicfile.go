// Package atomicfile replaces files so that a reader, or the machine after a
// crash, sees the old content or the new and never a mixture.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// maxLinks ends a cycle of symbolic links; it is Linux's own limit.
const maxLinks = 40

// Write makes data the content of the file at path. That keeps its mode and, as far as the
// caller may give them, its owner and group; a new one has mode 0644 less the umask.
// A symbolic link is followed, even to a file that does not exist yet.
// On failure the old file is whole and nothing is left beside it.
func Write(path string, data []byte) error {
	target, err := resolve(path)
	if err == nil {
		err = replace(target, data)
	}
	if err != nil {
		return fmt.Errorf("write %s: %w", path, err)
	}
	return nil
}

// resolve follows links from path to a regular file or an unused name.
func resolve(path string) (string, error) {
	if path == "" {
		return "", errors.New("the file name is empty")
	}
	for range maxLinks {
		info, err := os.Lstat(path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return path, nil
		case err != nil:
			return "", cause(err)
		case info.Mode().IsRegular():
			return path, nil
		case info.IsDir():
			return "", errors.New("it is a directory")
		case info.Mode()&fs.ModeSymlink == 0:
			// A rename would put a file in place of the device or pipe.
			return "", errors.New("it is not a regular file")
		}
		next, err := os.Readlink(path)
		if err != nil {
			return "", cause(err)
		}
		if !filepath.IsAbs(next) {
			// Join would cancel ".." against a directory that may be a link.
			dir, _ := filepath.Split(path)
			next = dir + next
		}
		path = next
	}
	return "", errors.New("too many levels of symbolic links")
}

func replace(target string, data []byte) error {
	dir, _ := filepath.Split(target)
	if dir == "" {
		dir = "." + string(filepath.Separator)
	}
	// The name leaves out the target's, which may be as long as a name can be.
	// os.CreateTemp is of no use: its mode is 0600 whatever the umask.
	temp := dir + ".glue-" + rand.Text() + ".tmp"
	mode := fs.FileMode(0o644)
	old, absent := os.Stat(target)
	if absent == nil {
		mode = 0o600 // until it has the old one's group
	}
	f, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return fmt.Errorf("create a file in directory %s: %w", dir, cause(err))
	}
	if absent == nil {
		copyOwner(f, old)
		_ = f.Chmod(old.Mode().Perm()) // it fails only on a file system without modes
	}
	err = fill(f, data)
	if err == nil {
		err = os.Rename(temp, target)
	}
	if err != nil {
		return errors.Join(cause(err), os.Remove(temp))
	}
	syncDir(dir)
	return nil
}

// fill writes data through to the disk and closes f.
func fill(f *os.File, data []byte) error {
	_, err := f.Write(data)
	if err == nil {
		err = f.Sync()
	}
	if closeErr := f.Close(); err == nil {
		err = closeErr
	}
	return err
}

// syncDir makes a rename durable where it can. Windows and some network file
// systems cannot, and the new file is in place by now, so failure is no error.
func syncDir(dir string) {
	if d, err := os.Open(dir); err == nil {
		_ = d.Sync()
		_ = d.Close()
	}
}

// cause drops the temporary file's name, which would mean nothing to a user.
func cause(err error) error {
	if inner := errors.Unwrap(err); inner != nil {
		return inner
	}
	return err
}
