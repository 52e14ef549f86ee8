package textin_test

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/gzip"
	"github.com/ulikunitz/xz"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/syntax/textin"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

const content = "<ex:a> <ex:b> <ex:c> .\n"

func unpack(data string, memory int64) (string, error) {
	r, _, err := textin.Decompress(iotest.OneByteReader(strings.NewReader(data)), rdf.ReadOptions{Memory: memory})
	if err != nil {
		return "", err
	}
	all, err := io.ReadAll(r)
	return string(all), err
}

func pack(t *testing.T, open func(io.Writer) io.WriteCloser) string {
	var b bytes.Buffer
	w := open(&b)
	must.Get(io.WriteString(w, content))(t)
	must.OK(t, w.Close())
	return b.String()
}

func gzipped(t *testing.T) string {
	return pack(t, func(w io.Writer) io.WriteCloser { return gzip.NewWriter(w) })
}

func xzipped(t *testing.T, config xz.WriterConfig) string {
	return pack(t, func(w io.Writer) io.WriteCloser { return must.Get(config.NewWriter(w))(t) })
}

// zstdFrame has one raw block, and a window of 1<<log bytes.
func zstdFrame(log byte) string {
	return "\x28\xb5\x2f\xfd\x00" + string([]byte{(log - 10) << 3, byte(len(content))<<3 | 1, 0, 0}) + content
}

func TestWhatTheUsualToolsRead(t *testing.T) {
	gz, x, zeros := gzipped(t), xzipped(t, xz.WriterConfig{DictCap: 4096}), strings.Repeat("\x00", 512)
	const skippable = "\x2a\x4d\x18\x02\x00\x00\x00hi"
	for name, data := range map[string]string{
		"gzip, padded":                gz + gz + zeros,
		"gzip, one zero":              gz + gz + zeros[:1],
		"zstd, after skippable frame": "\x5e" + skippable + zstdFrame(20) + "\x50" + skippable + zstdFrame(20) + "\x5f" + skippable,
		"zstd, long window":           zstdFrame(20) + zstdFrame(30),
		"xz, two streams":             x + x,
		"xz, padded":                  x + zeros + x + zeros,
	} {
		t.Run(name, func(t *testing.T) { must.Equal(t, must.Get(unpack(data, 0))(t), content+content) })
	}
}

func TestWhatMayBeALostMemberIsRefused(t *testing.T) {
	gz := gzipped(t)
	for _, data := range []string{gz + "\x00" + gz[1:], gz + "junk", gz + gz[:1], gz + gz[:12]} {
		_, err := unpack(data, 0)
		must.Fail(t, err, nil, "gzip data")
	}
}

func TestXZThatIsCutShortAlwaysFails(t *testing.T) {
	whole := xzipped(t, xz.WriterConfig{DictCap: 4096, BlockSize: 8})
	must.Equal(t, must.Get(unpack(whole, 0))(t), content)
	for size := 1; size < len(whole); size++ {
		_, err := unpack(whole[:size], 0)
		must.Fail(t, err, nil, "xz data")
		_, err = unpack(whole+whole[:size], 0)
		must.Fail(t, err, nil, "xz data")
	}
}

func TestAWindowOverTheMemoryIsRefusedByName(t *testing.T) {
	_, err := unpack(zstdFrame(31), 64<<20)
	must.Fail(t, err, errs.ErrLimit, "zstd", "window of 2048 MiB", "64 MiB", "--memory")
	_, err = unpack(zstdFrame(20)+zstdFrame(27), 64<<20)
	must.Fail(t, err, errs.ErrLimit, "zstd", "its window is", "64 MiB")
	_, err = unpack(xzipped(t, xz.WriterConfig{DictCap: 16 << 20}), 1)
	must.Fail(t, err, errs.ErrLimit, "xz", "window of 16 MiB", "8 MiB")
	must.Equal(t, must.Get(unpack(zstdFrame(23), 1))(t), content)
}

func TestTheLongestWindowOfZstd(t *testing.T) {
	if ^uint(0)>>32 == 0 {
		t.Skip("the window does not fit in 32 bits")
	}
	must.Equal(t, must.Get(unpack(zstdFrame(31), 0))(t), content)
}
