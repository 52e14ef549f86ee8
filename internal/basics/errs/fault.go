package errs

import (
	"runtime/debug"
	"sync"
	"unsafe"
)

// mapped knows the file behind each direct mapping, by its first address.
var mapped = struct {
	sync.Mutex
	files map[uintptr]mappedFile
}{files: map[uintptr]mappedFile{}}

type mappedFile struct {
	name string
	size uintptr
}

func address(data []byte) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(data))) }

// Mapped notes the file behind a mapping, so that Catch can name it.
func Mapped(data []byte, name string) {
	mapped.Lock()
	defer mapped.Unlock()
	mapped.files[address(data)] = mappedFile{name, uintptr(len(data))}
}

// Unmapped undoes Mapped.
func Unmapped(data []byte) {
	mapped.Lock()
	defer mapped.Unlock()
	delete(mapped.files, address(data))
}

// Arm makes a memory fault on this goroutine recoverable. Reading a mapping
// faults when its file was cut short or the disk fails. Use it as
//
//	defer errs.Catch(errs.Arm(), &err)
func Arm() (was bool) { return debug.SetPanicOnFault(true) }

// Catch undoes Arm, and turns a fault into an error that matches
// ErrCorrupt. Any other panic goes on.
func Catch(was bool, err *error) {
	debug.SetPanicOnFault(was)
	r := recover()
	if r == nil {
		return
	}
	fault, ok := r.(interface{ Addr() uintptr })
	if !ok {
		panic(r)
	}
	const detail = "it was cut short while open, or the disk cannot read it"
	*err = Corrupt("a mapped file", detail)
	mapped.Lock()
	defer mapped.Unlock()
	for start, f := range mapped.files {
		if offset := fault.Addr() - start; offset < f.size {
			*err = CorruptAt(f.name, int64(offset), detail)
		}
	}
}

// Catching runs a step between Arm and Catch.
func Catching(step func() error) (err error) {
	defer Catch(Arm(), &err)
	return step()
}
