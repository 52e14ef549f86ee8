package bench

import (
	"net"
	"net/http"
	"os/exec"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

func freeAddress(b *testing.B) string {
	l := must.Get(net.Listen("tcp", "127.0.0.1:0"))(b)
	defer l.Close()
	return l.Addr().String()
}

type server struct{ *exec.Cmd }

func (s server) stop() {
	_ = s.Process.Kill() // neither kind has anything unsaved
	_ = s.Wait()
}

// watch samples the server's anonymous memory until the result is called for the peak.
func (s server) watch() (peak func() int64) {
	result := make(chan int64)
	go func() {
		var most int64
		for tick := time.Tick(2 * time.Millisecond); ; {
			select {
			case result <- most:
				return
			case <-tick:
				most = max(most, anonymousMemory(s.Process.Pid))
			}
		}
	}()
	return func() int64 { return <-result }
}

// startServer returns once a program answers at an address.
func startServer(b *testing.B, address, dir, program string, args ...string) server {
	cmd := exec.Command(program, args...)
	cmd.Dir = dir
	must.OK(b, cmd.Start())
	for deadline := time.Now().Add(2 * time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if response, err := http.Get("http://" + address + "/sparql?query=ASK%7B%7D"); err == nil {
			if _ = response.Body.Close(); response.StatusCode == http.StatusOK {
				return server{cmd}
			}
		}
	}
	server{cmd}.stop()
	b.Fatalf("%s does not answer", program)
	return server{}
}
