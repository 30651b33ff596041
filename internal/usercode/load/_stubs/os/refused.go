package os

import "locklab/machine"

const (
	PathSeparator     = '/'
	PathListSeparator = ':'
	DevNull           = "/dev/null"
)

// These have their values on Linux.
const (
	O_RDONLY int = 0
	O_WRONLY int = 1 << 0
	O_RDWR   int = 1 << 1
	O_CREATE int = 1 << 6
	O_EXCL   int = 1 << 7
	O_TRUNC  int = 1 << 9
	O_APPEND int = 1 << 10
)

type FileMode uint32

const ModePerm FileMode = 0o777

type Signal interface {
	String() string
	Signal()
}

func refuse(name string) error {
	machine.Refuse("os."+name, "keep files, processes and the environment out of the code that is checked")
	return nil
}

func refused[T any](name string) (none T) {
	refuse(name)
	return none
}

func Getenv(string) string            { return refused[string]("Getenv") }
func LookupEnv(string) (string, bool) { return "", refused[bool]("LookupEnv") }
func Environ() []string               { return refused[[]string]("Environ") }
func Setenv(_, _ string) error        { return refuse("Setenv") }
func Unsetenv(string) error           { return refuse("Unsetenv") }
func Getpid() int                     { return refused[int]("Getpid") }
func Getpagesize() int                { return refused[int]("Getpagesize") }
func Hostname() (string, error)       { return "", refuse("Hostname") }
func Getwd() (string, error)          { return "", refuse("Getwd") }
func TempDir() string                 { return refused[string]("TempDir") }

func Open(string) (*File, error)                    { return nil, refuse("Open") }
func OpenFile(string, int, FileMode) (*File, error) { return nil, refuse("OpenFile") }
func Create(string) (*File, error)                  { return nil, refuse("Create") }
func CreateTemp(_, _ string) (*File, error)         { return nil, refuse("CreateTemp") }
func Pipe() (r *File, w *File, err error)           { return nil, nil, refuse("Pipe") }
func ReadFile(string) ([]byte, error)               { return nil, refuse("ReadFile") }
func WriteFile(string, []byte, FileMode) error      { return refuse("WriteFile") }
func Mkdir(string, FileMode) error                  { return refuse("Mkdir") }
func MkdirAll(string, FileMode) error               { return refuse("MkdirAll") }
func MkdirTemp(_, _ string) (string, error)         { return "", refuse("MkdirTemp") }
func Remove(string) error                           { return refuse("Remove") }
func RemoveAll(string) error                        { return refuse("RemoveAll") }
func Rename(_, _ string) error                      { return refuse("Rename") }

func (*File) Read([]byte) (int, error)           { return 0, refuse("File.Read") }
func (*File) ReadAt([]byte, int64) (int, error)  { return 0, refuse("File.ReadAt") }
func (*File) WriteAt([]byte, int64) (int, error) { return 0, refuse("File.WriteAt") }
func (*File) Seek(int64, int) (int64, error)     { return 0, refuse("File.Seek") }
func (*File) Truncate(int64) error               { return refuse("File.Truncate") }
func (*File) Sync() error                        { return refuse("File.Sync") }
func (*File) Close() error                       { return refuse("File.Close") }
func (*File) Fd() uintptr                        { return refused[uintptr]("File.Fd") }
