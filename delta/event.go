package delta

// MaxSteps is the most steps that a chain can have.
const MaxSteps = 1<<30 - 1

// Kind is one of the two sides of a chain.
type Kind uint8

// The kinds.
const (
	Addition Kind = iota
	Deletion
	kinds
)

// Event is one change to a triple, packed to serve as a Row's Mark.
type Event uint32

// NewEvent returns the change at a step to a triple that the snapshot has or
// lacks, after which the triple is present or absent.
func NewEvent(step uint32, inSnapshot, present bool) Event {
	e := Event(step << 2)
	if inSnapshot {
		e |= 2
	}
	if inSnapshot == present {
		e |= 1
	}
	return e
}

// Step returns the step of the change.
func (e Event) Step() uint32 { return uint32(e >> 2) }

// Kind returns the index that holds the change.
func (e Event) Kind() Kind { return Kind(e >> 1 & 1) }

// Local reports whether the change brings the triple back to what the snapshot says.
func (e Event) Local() bool { return e&1 == 1 }

// Present reports whether the triple is there after the change.
func (e Event) Present() bool { return (e>>1^e)&1 == 0 }
