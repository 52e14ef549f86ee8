package simfs

import (
	"bytes"
	"fmt"
	"iter"
	"slices"
)

const pageSize = 4096

// PageFault is a file in which a disk has lost one whole page.
type PageFault struct {
	Page    int
	How     string
	Content []byte
}

func (f PageFault) String() string { return fmt.Sprintf("page %d %s", f.Page, f.How) }

// PageFaults yields, for each page of a file: zeros, each different page that the
// earlier states of the file had there, and some of its other pages.
func PageFaults(file []byte, earlier ...[]byte) iter.Seq[PageFault] {
	pageOf := func(b []byte, n int) []byte { return b[min(n*pageSize, len(b)):min((n+1)*pageSize, len(b))] }
	pages := (len(file) + pageSize - 1) / pageSize
	return func(yield func(PageFault) bool) {
		for n := range pages {
			tried := [][]byte{pageOf(file, n)}
			put := func(how string, page []byte) bool {
				f := PageFault{n, how, slices.Clone(file)}
				place := pageOf(f.Content, n)
				copy(place, page)
				if slices.ContainsFunc(tried, func(b []byte) bool { return bytes.Equal(b, place) }) {
					return true
				}
				tried = append(tried, slices.Clone(place))
				return yield(f)
			}
			ok := put("zeroed", make([]byte, pageSize))
			for i, old := range slices.Backward(earlier) {
				ok = ok && put(fmt.Sprint("as in state ", i), pageOf(old, n))
			}
			for _, other := range []int{n ^ 1, (n + pages/2) % pages} {
				ok = ok && put(fmt.Sprint("overwritten by page ", other), pageOf(file, other))
			}
			if !ok {
				return
			}
		}
	}
}
