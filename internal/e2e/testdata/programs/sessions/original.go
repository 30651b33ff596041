//go:build !outside && !stripes && !swap

package main

import (
	"sync"
	"time"
)

// Store keeps the session of each user.
type Store struct {
	mu     sync.Mutex
	byUser map[int]*Session
}

// NewStore returns a store that already holds the given sessions.
func NewStore(warm []*Session) *Store {
	s := &Store{byUser: map[int]*Session{}}
	for _, session := range warm {
		s.byUser[session.User] = session
	}
	return s
}

// Get returns the user's session, or nil.
func (s *Store) Get(user int) *Session {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.byUser[user]
}

// Add stores the session unless its user already has one, and returns the session that is in force.
func (s *Store) Add(session *Session) *Session {
	s.mu.Lock()
	defer s.mu.Unlock()
	if existing := s.byUser[session.User]; existing != nil {
		return existing
	}
	s.byUser[session.User] = session
	return session
}

// Sweep removes and archives the sessions that have expired.
func (s *Store) Sweep(now time.Time) {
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
