package rows

// Merge joins sorted streams into one, through a tree of two-way merges. Its
// zero value is ready for Reset, and it reuses its memory from one use to the next.
type Merge struct {
	sum    bool
	inputs []input
	nodes  []*mergeNode
	used   int
	root   input
}

// Reset starts a merge. With sum, each input has distinct keys, the marks of
// equal keys are added up, and rows that come to zero are dropped. Without it,
// equal keys come in the sequence of the inputs.
func (m *Merge) Reset(sum bool) {
	m.sum, m.inputs, m.used, m.root = sum, m.inputs[:0], 0, input{}
}

// Add adds an input. The first should be the largest, as it is merged last.
func (m *Merge) Add(s Stream) error {
	batch, err := s.Next()
	if len(batch) > 0 {
		m.inputs = append(m.inputs, input{s, batch})
	}
	return err
}

// Empty reports, before the first Next, whether no input so far has a row.
func (m *Merge) Empty() bool { return len(m.inputs) == 0 }

// Next implements Stream.
func (m *Merge) Next() ([]Row, error) {
	if len(m.inputs) > 0 {
		if m.root = m.inputs[0]; len(m.inputs) > 1 {
			m.root = m.join(m.root, m.tree(m.inputs[1:]))
		}
		m.inputs = m.inputs[:0]
	}
	err := m.root.fill()
	return m.root.take(), err
}

func (m *Merge) tree(inputs []input) input {
	if len(inputs) == 1 {
		return inputs[0]
	}
	half := len(inputs) / 2
	return m.join(m.tree(inputs[:half]), m.tree(inputs[half:]))
}

func (m *Merge) join(a, b input) input {
	if m.used == len(m.nodes) {
		m.nodes = append(m.nodes, new(mergeNode))
	}
	n := m.nodes[m.used]
	m.used++
	n.a, n.b, n.sum = a, b, m.sum
	return input{source: n}
}

type input struct {
	source Stream // nil once it has ended
	batch  []Row
}

func (in *input) fill() (err error) {
	if len(in.batch) == 0 && in.source != nil {
		if in.batch, err = in.source.Next(); len(in.batch) == 0 {
			in.source = nil
		}
	}
	return err
}

func (in *input) take() []Row {
	batch := in.batch
	in.batch = nil
	return batch
}

type mergeNode struct {
	a, b input
	sum  bool
	out  [2 * RunLen]Row
}

func (n *mergeNode) Next() ([]Row, error) {
	for {
		if err := n.a.fill(); err != nil {
			return nil, err
		}
		if err := n.b.fill(); err != nil {
			return nil, err
		}
		a, b := n.a.batch, n.b.batch
		switch {
		case len(b) == 0 || len(a) > 0 && a[len(a)-1].Less(b[0].Key):
			return n.a.take(), nil
		case len(a) == 0 || b[len(b)-1].Less(a[0].Key):
			return n.b.take(), nil
		}
		a, b = a[:min(len(a), RunLen)], b[:min(len(b), RunLen)]
		i, j, k := mergeRows(&n.out, a, b, n.sum)
		if n.a.batch, n.b.batch = n.a.batch[i:], n.b.batch[j:]; k > 0 {
			return n.out[:k], nil
		}
	}
}

// mergeRows merges until a or b ends. It returns how many rows it took of each,
// and how many it wrote. Neither may have more than RunLen.
func mergeRows(out *[2 * RunLen]Row, a, b []Row, sum bool) (i, j, k int) {
	const last = len(out) - 1 // a mask that spares the bounds checks
	for ; j < len(b); j++ {
		y := &b[j]
		high, low := y.high(), y.low()
		for x := &a[i]; ; x = &a[i] {
			if h := x.high(); h > high || h == high && x.low() > low {
				out[k&last] = *y
				k++
				break
			} else if h == high && x.low() == low && sum {
				mark := x.Mark + y.Mark
				out[k&last] = Row{x.Key, mark}
				k += int(min(mark, 1))
				if i++; i == len(a) {
					return i, j + 1, k
				}
				break
			}
			out[k&last] = *x
			k++
			if i++; i == len(a) {
				return i, j, k
			}
		}
	}
	return i, j, k
}
