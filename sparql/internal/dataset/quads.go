package dataset

// Quads implements Dataset.
func (d *Data) Quads() bool { return false }

// MayNameVersions implements Dataset.
func (d *Data) MayNameVersions() bool { return true }

// quadsOf returns the stored graphs that go with a default graph, or nil.
func (d *Data) quadsOf(Graph) Quads { return nil }
