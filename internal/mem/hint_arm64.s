//go:build !purego

#include "textflag.h"

// YIELD does nothing on most cores; ISB waits about as long as x86's PAUSE.
TEXT ·spinHint(SB), NOSPLIT, $0-0
	ISB	$15
	RET
