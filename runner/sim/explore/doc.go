// Package explore runs the locks one simulated memory access at a time. [Verify] tries
// all schedules within stated bounds, and a [Session] follows a single one.
//
// Everything here may be used from several goroutines, one for each Session.
//
// This package holds only the public names. The work is done by the packages under internal, each of
// which uses only those before it:
//
//   - model runs a lock's code, and says which moves there are from a state;
//   - search visits the states, and finds what no single state shows, such as a deadlock;
//   - picture follows one schedule, and tells each step in words and as a picture;
//   - conduct holds a user's code to rules about what it does, which tell one algorithm from another;
//   - scenes has the ready-made schedules;
//   - verify plans the searches for a lock, and turns a failure into a short schedule.
package explore
