// Sessions checks each request against a session store. A periodic sweep archives the sessions that have expired.
package main

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/json"
	"io"
	"log"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"programs/load"
)

// The times are far shorter than in a real service, so that a short run sees several sweeps.
const (
	users         = 20_000
	lifetime      = time.Second
	sweepInterval = 50 * time.Millisecond
	archiveBatch  = 32
)

// A Session is never changed after it is created.
type Session struct {
	User    int
	Secret  []byte
	Expires time.Time
}

func newSession(user int, expires time.Time) *Session {
	return &Session{user, strconv.AppendUint(nil, rand.Uint64(), 16), expires}
}

// archive sends sessions to the audit database in batches. A sleep takes the place of each round trip.
func archive(sessions []*Session) {
	for batch := range slices.Chunk(sessions, archiveBatch) {
		if err := json.NewEncoder(io.Discard).Encode(batch); err != nil {
			log.Fatal(err)
		}
		time.Sleep(time.Millisecond)
	}
}

func main() {
	warm := make([]*Session, users)
	now := time.Now()
	for user := range warm {
		warm[user] = newSession(user, now.Add(rand.N(lifetime)))
	}
	store := NewStore(warm)
	go func() {
		for range time.Tick(sweepInterval) {
			store.Sweep(time.Now())
		}
	}()

	load.Run(100, func(int) func() {
		token := make([]byte, 0, 64)
		return func() {
			user := rand.IntN(users)
			session := store.Get(user)
			if session == nil {
				session = store.Add(newSession(user, time.Now().Add(lifetime)))
			}
			// The response carries a token that is signed with the session's secret.
			signer := hmac.New(sha256.New, session.Secret)
			signer.Write(strconv.AppendInt(token[:0], int64(user), 10))
			token = signer.Sum(token[:0])
		}
	})
}
