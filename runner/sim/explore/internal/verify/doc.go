// Package verify plans the searches for a lock, makes them, and says what the verdict rests on. It turns a
// failure into a short schedule that a session can show.
package verify
