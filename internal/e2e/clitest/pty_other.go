//go:build !unix

package clitest

import (
	"errors"
	"os"
)

func pollable(*os.File) (*os.File, error) { return nil, errors.ErrUnsupported }

func resize(*os.File, int, int) error { return errors.ErrUnsupported }
