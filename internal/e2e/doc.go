// Package e2e tests the real binary as a user meets it: in a pipe, on a pseudo-terminal, over SSH, under
// Slurm and on emulators. It has only tests.
package e2e
