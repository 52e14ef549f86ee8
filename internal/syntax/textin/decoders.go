package textin

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

// gzipReader reads members up to the end, or to the zeros that fill a last block.
type gzipReader struct {
	source *bufio.Reader
	member *gzip.Reader
}

func openGzip(r io.Reader, _ int64) (io.Reader, error) {
	g := gzipReader{bufio.NewReader(r), new(gzip.Reader)}
	return g, g.start()
}

func (g gzipReader) start() error {
	err := g.member.Reset(g.source)
	g.member.Multistream(false)
	return err
}

func (g gzipReader) Read(b []byte) (int, error) {
	n, err := g.member.Read(b)
	if !errors.Is(err, io.EOF) {
		return n, err
	}
	next, err := g.source.Peek(1)
	if err != nil {
		return n, err
	}
	if next[0] == 0x1f {
		if err = g.start(); errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		return n, err
	}
	// Anything but zeros may be a member that was damaged.
	for {
		if c, err := g.source.ReadByte(); err != nil {
			return n, err
		} else if c != 0 {
			return n, errors.New("other data follows its end")
		}
	}
}

// zstdMagics returns the start of a frame, and of the 16 kinds that are skipped.
func zstdMagics() []string {
	magics := []string{"\x28\xb5\x2f\xfd"}
	for kind := range byte(16) {
		magics = append(magics, string([]byte{0x50 | kind, 0x2a, 0x4d, 0x18}))
	}
	return magics
}

type zstdReader struct {
	*zstd.Decoder
	first, limit int64 // windows
}

func openZstd(r io.Reader, window int64) (io.Reader, error) {
	head, r, err := Peek(r, zstd.HeaderMaxSize)
	if err != nil {
		return nil, err
	}
	z := zstdReader{limit: min(window, 1<<40, math.MaxInt/2)}
	if h := new(zstd.Header); h.Decode(head) == nil {
		if z.first = int64(h.WindowSize); h.SingleSegment {
			z.first = int64(h.FrameContentSize)
		}
	}
	// Without concurrency the decoder starts no goroutines, and needs no closing.
	z.Decoder, err = zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(uint64(z.limit)))
	return z, err
}

func (z zstdReader) Read(b []byte) (int, error) {
	n, err := z.Decoder.Read(b)
	if errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded) {
		err = windowError(z.first, z.limit)
	}
	return n, err
}

// xzReader checks for the footer itself, since the decoder takes an input that
// stops between two blocks for a whole one.
type xzReader struct {
	decoder *xz.Reader
	source  *xzSource
	limit   int64
}

func openXZ(r io.Reader, window int64) (_ io.Reader, err error) {
	x := xzReader{source: &xzSource{r: r}, limit: min(window, math.MaxInt32)}
	x.decoder, err = xz.ReaderConfig{DictCap: int(x.limit)}.NewReader(bufio.NewReader(x.source))
	return x, err
}

func (x xzReader) Read(b []byte) (int, error) {
	n, err := x.decoder.Read(b)
	if large, ok := errors.AsType[*lzma.ErrDictSize](err); ok {
		err = windowError(int64(large.HeaderDictSize), x.limit)
	} else if errors.Is(err, io.EOF) && !x.source.endsInFooter() {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// xzSource remembers the last bytes before the zeros that may pad a stream.
type xzSource struct {
	r     io.Reader
	last  [12]byte
	zeros int
}

func (s *xzSource) Read(b []byte) (int, error) {
	n, err := s.r.Read(b)
	data := bytes.TrimRight(b[:n], "\x00")
	if len(data) > 0 {
		s.push(make([]byte, s.zeros))
		s.push(data)
		s.zeros = 0
	}
	s.zeros = min(s.zeros+n-len(data), len(s.last))
	return n, err
}

func (s *xzSource) push(b []byte) {
	b = b[max(len(b)-len(s.last), 0):]
	kept := copy(s.last[:], s.last[len(b):])
	copy(s.last[kept:], b)
}

// A footer is a CRC-32, the six bytes that it covers, and "YZ".
func (s *xzSource) endsInFooter() bool {
	return string(s.last[10:]) == "YZ" && binary.LittleEndian.Uint32(s.last[:]) == crc32.ChecksumIEEE(s.last[4:10])
}
