//go:build !unix

package tui

import "errors"

func suspendProcess() error { return errors.ErrUnsupported }
