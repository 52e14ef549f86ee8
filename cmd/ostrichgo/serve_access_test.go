package main

import (
	"net"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

func TestATokenIsExposedBeyondLoopbackWithoutTLS(t *testing.T) {
	for ip, exposed := range map[string]bool{"127.0.0.1": false, "::1": false, "0.0.0.0": true, "::": true, "192.0.2.1": true} {
		address := &net.TCPAddr{IP: net.ParseIP(ip)}
		must.Equal(t, (&access{write: true}).exposes(address), exposed)
		must.Equal(t, (&access{write: true, cert: "cert.pem"}).exposes(address), false)
		must.Equal(t, new(access).exposes(address), false)
	}
}
