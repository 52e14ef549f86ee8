package endpoint

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"net/http"
	"strings"
)

// guard decides who may write. It keeps and compares digests, so that the time
// that takes tells nothing of the token, not even its length.
type guard struct {
	token   [sha256.Size]byte
	origins http.CrossOriginProtection
}

func newGuard(token string) (*guard, error) {
	if token == "" {
		return nil, errors.New("the token is empty, and a server that takes writes needs one")
	} else if strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return nil, errors.New("the token must be one word of printable ASCII")
	}
	return &guard{token: sha256.Sum256([]byte(token))}, nil
}

// admit comes before the body is read, so strangers take no memory.
func (g *guard) admit(w http.ResponseWriter, r *http.Request) (err error) {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	sent := sha256.Sum256([]byte(strings.TrimSpace(token)))
	switch {
	case g.origins.Check(r) != nil:
		err = refuse(http.StatusForbidden, "a page from another origin cannot write")
	case !strings.EqualFold(scheme, "Bearer"):
		w.Header().Set("WWW-Authenticate", "Bearer")
		err = refuse(http.StatusUnauthorized, `writing needs the header "Authorization: Bearer TOKEN"`)
	case subtle.ConstantTimeCompare(sent[:], g.token[:]) != 1:
		w.Header().Set("WWW-Authenticate", `Bearer error="invalid_token"`)
		err = refuse(http.StatusUnauthorized, "the token is wrong")
	default:
		return nil
	}
	w.Header().Set("Connection", "close") // or the answer would wait for the body
	return err
}
