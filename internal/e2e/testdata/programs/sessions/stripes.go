//go:build stripes

package main

import (
	"sync"
	"time"
)

const stripes = 16

// Store keeps the session of each user, in stripes that are chosen by the user's number.
type Store struct {
	stripes [stripes]stripe
}

type stripe struct {
	mu     sync.Mutex
	byUser map[int]*Session
	_      [64]byte // Stripes do not share a cache line.
}

// NewStore returns a store that already holds the given sessions.
func NewStore(warm []*Session) *Store {
	store := new(Store)
	for i := range store.stripes {
		store.stripes[i].byUser = map[int]*Session{}
	}
	for _, session := range warm {
		store.stripes[session.User%stripes].byUser[session.User] = session
	}
	return store
}

// Get returns the user's session, or nil.
func (store *Store) Get(user int) *Session {
	s := &store.stripes[user%stripes]
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.byUser[user]
}

// Add stores the session unless its user already has one, and returns the session that is in force.
func (store *Store) Add(session *Session) *Session {
	s := &store.stripes[session.User%stripes]
	s.mu.Lock()
	defer s.mu.Unlock()
	if existing := s.byUser[session.User]; existing != nil {
		return existing
	}
	s.byUser[session.User] = session
	return session
}

// Sweep removes and archives the sessions that have expired, one stripe at a time.
func (store *Store) Sweep(now time.Time) {
	for i := range store.stripes {
		store.stripes[i].sweep(now)
	}
}

func (s *stripe) sweep(now time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var expired []*Session
	for user, session := range s.byUser {
		if session.Expires.Before(now) {
			delete(s.byUser, user)
			expired = append(expired, session)
		}
	}
	archive(expired)
}
