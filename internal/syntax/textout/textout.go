// Package textout writes streams as lines.
package textout

import (
	"bufio"
	"io"
	"iter"
)

// Lines writes each value of a stream as a line, up to its first error.
func Lines[T interface{ Append([]byte) []byte }](w io.Writer, values iter.Seq2[T, error]) error {
	out := bufio.NewWriterSize(w, 64<<10)
	for v, err := range values {
		if err == nil {
			_, err = out.Write(append(v.Append(out.AvailableBuffer()), '\n'))
		}
		if err != nil {
			return err
		}
	}
	return out.Flush()
}
