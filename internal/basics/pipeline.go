package basics

import "github.com/ostrichgo/ostrichgo/internal/basics/errs"

// Pipeline fills values on another goroutine, until fill says that there are no more, and
// passes them to use in order. Values are filled again once they have been used. It
// returns the first error, when neither function runs any longer. Fill may read mapped files.
func Pipeline[T any](fill func(*T) (more bool, err error), use func(*T) error) error {
	const depth = 8
	empty, full, stop := make(chan *T, depth), make(chan *T, depth), make(chan struct{})
	for range depth {
		empty <- new(T)
	}
	var failed error
	go func() {
		defer close(full)
		defer errs.Catch(errs.Arm(), &failed)
		for more := true; more; {
			select {
			case <-stop:
				return
			case value := <-empty:
				if more, failed = fill(value); failed != nil {
					return
				}
				full <- value
			}
		}
	}()
	defer func() {
		close(stop)
		for range full {
			continue
		}
	}()
	for value := range full {
		if err := use(value); err != nil {
			return err
		}
		empty <- value
	}
	return failed
}
