package main

import (
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"os"
	"strings"

	"github.com/spf13/cobra"
)

// access has the flags of serve that say who may write, and how requests travel.
type access struct {
	write                    bool
	tokenFile, cert, keyFile string
	maxBody                  int64
}

func (a *access) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&a.write, "write", false, "take writes at /update and /store; needs --token-file")
	flags.StringVar(&a.tokenFile, "token-file", "", "the `FILE` with the token that a write must send as Authorization: Bearer")
	parsedFlag(cmd, &a.maxBody, parseSize, "max-body", "SIZE", "the longest body of a write (default 32MiB)")
	flags.StringVar(&a.cert, "tls-cert", "", "serve HTTPS with the certificate chain in this PEM `FILE`")
	flags.StringVar(&a.keyFile, "tls-key", "", "the PEM `FILE` with the key of --tls-cert")
}

func (a *access) validate() error {
	switch {
	case a.write && a.tokenFile == "":
		return usagef("--write needs --token-file, on loopback too")
	case !a.write && (a.tokenFile != "" || a.maxBody != 0):
		return usagef("--token-file and --max-body need --write; reading takes no token")
	case (a.cert == "") != (a.keyFile == ""):
		return usagef("--tls-cert and --tls-key go together")
	}
	return nil
}

// token returns the file's one word, however an editor saved it.
func (a *access) token() (string, error) {
	const longest = 4096
	file, err := os.Open(a.tokenFile)
	if err != nil {
		return "", err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, longest+1))
	if len(text) > longest {
		return "", fmt.Errorf("%s is too long for a token: it has over %d bytes", a.tokenFile, longest)
	}
	return strings.TrimSpace(strings.TrimPrefix(string(text), "\uFEFF")), err
}

// secure adds TLS to a listener, if that was asked for, and returns the scheme of its URLs.
func (a *access) secure(l net.Listener) (_ net.Listener, scheme string, err error) {
	if a.cert == "" {
		return l, "http", nil
	}
	pair, err := tls.LoadX509KeyPair(a.cert, a.keyFile)
	if err != nil {
		return nil, "", fmt.Errorf("--tls-cert and --tls-key: %w", err)
	}
	return tls.NewListener(l, &tls.Config{Certificates: []tls.Certificate{pair}, NextProtos: []string{"http/1.1"}}), "https", nil
}

// exposes reports whether the token would travel in clear beyond this machine.
func (a *access) exposes(address net.Addr) bool {
	tcp, ok := address.(*net.TCPAddr)
	return a.write && a.cert == "" && (!ok || !tcp.IP.IsLoopback())
}
