//go:build !unix

package atomicfile

import (
	"errors"
	"os"
)

// descriptor is a file that a process has open. No path names one here.
type descriptor struct{}

func findDescriptor(string) (descriptor, bool) { return descriptor{}, false }

func (descriptor) open(string) (*os.File, error) { return nil, errors.ErrUnsupported }
