// Package scenes has the ready-made schedules, each of which shows one idea with a narration.
package scenes
