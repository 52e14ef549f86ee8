package input_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/input"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

func TestTheStepsOfAFolder(t *testing.T) {
	long := strings.NewReplacer("IC/", "alldata.IC.nt/", "+", "alldata.CB.nt/data-added_", "~", "alldata.CB.nt/data-deleted_")
	for _, c := range []struct{ files, steps, refusal string }{
		{files: "2.nt.gz 01.ttl 0.nt notes.txt", steps: "0.nt; 01.ttl; 2.nt.gz"},
		{files: "IC/1.nt IC/2.nt IC/3.nt +1-2.nt ~1-2.nt +2-3.nt ~3-4.nt", steps: "IC/1.nt; +1-2.nt, ~1-2.nt; IC/3.nt; ~3-4.nt"},
		{files: "9/a.deletions.txt 9/b.additions.txt 10/a.additions.txt", steps: "9/b.additions.txt, 9/a.deletions.txt; 10/a.additions.txt"},
		{files: "1.nt 3.nt", refusal: "from version 1 to 2"},
		{files: "2.nt", refusal: "first dump"},
		{files: "1.nt 01.nt", refusal: "same number"},
		{files: "IC/1.nt +1-3.nt", refusal: "leaves a gap"},
		{files: "0/a.additions.txt 2/a.additions.txt", refusal: "from version 0 to 1"},
	} {
		t.Run(c.files, func(t *testing.T) {
			t.Chdir(t.TempDir())
			for name := range strings.FieldsSeq(long.Replace(c.files)) {
				must.OK(t, errors.Join(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, nil, 0o666)))
			}
			p, err := input.NewPlan([]string{"."}, nil, nil)
			if c.refusal != "" {
				must.Fail(t, err, nil, c.refusal)
				return
			}
			must.OK(t, err)
			var names []string
			for _, step := range p.Steps {
				names = append(names, filepath.ToSlash(step.Name()))
			}
			must.Equal(t, strings.Join(names, "; "), long.Replace(c.steps))
		})
	}
}

func TestVersionsOfAnySizeArriveWholeAndBeforeAnError(t *testing.T) {
	var files, want []string
	for version, size := range []int{1023, 0, 1024, 1025, 1, 20000} {
		var lines []string
		for i := range size {
			lines = append(lines, fmt.Sprintf("<ex:%d> <ex:p> <ex:%05d> .", version, i))
		}
		files, want = append(files, fmt.Sprint(version, ".nt"), strings.Join(lines, "\n")), append(want, "")
		if size > 0 {
			want[version] = "A " + strings.Join(lines, "|A ")
		}
	}
	got := read(t, input.Options{}, write(t, append(files, "bad.nt", "<ex:s> <ex:p> .")...), nil)
	must.Fail(t, got.err, nil, "bad.nt:1:")
	must.Equal(t, got.versions, want)
}
