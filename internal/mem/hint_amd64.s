//go:build !purego

#include "textflag.h"

TEXT ·spinHint(SB), NOSPLIT, $0-0
	PAUSE
	RET
