//go:build !linux && !windows && (!darwin || purego)

package mem

func findSystemCalls() *systemCalls { return nil }

func findWaitCalls() *waitCalls { return nil }
