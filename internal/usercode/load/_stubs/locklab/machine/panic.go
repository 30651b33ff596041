package machine

// abort is Crash for a panic that the program has asked for.
func abort(text string)

// runtimeError and plainError are the panics of the language itself. Go gives only the first a prefix.
type (
	runtimeError string
	plainError   string
)

func (runtimeError) RuntimeError() {}
func (plainError) RuntimeError()   {}

func (e plainError) Error() string { return string(e) }

func (e runtimeError) Error() string {
	if e == "nil pointer dereference" {
		return "runtime error: invalid memory address or nil pointer dereference"
	}
	return "runtime error: " + string(e)
}

// explainedNil is a nil pointer dereference, with its cause. A program that recovers it sees only what Go says.
type explainedNil string

func (explainedNil) RuntimeError() {}
func (explainedNil) Error() string { return runtimeError("nil pointer dereference").Error() }

// PanicOfNil panics as a nil pointer dereference does. The cause is shown if nobody recovers.
func PanicOfNil(cause string) { panic(explainedNil("nil pointer dereference: " + cause)) }

// die ends the program with a panic that nobody has recovered.
func die(value any) {
	switch value := value.(type) {
	case runtimeError:
		Crash(string(value))
	case plainError:
		Crash(string(value))
	case explainedNil:
		Crash(string(value))
	case string:
		abort(value)
	case error:
		abort(value.Error())
	case interface{ String() string }:
		abort(value.String())
	case int:
		abort(FormatInt("%d", int64(value)))
	}
	abort("with a value of type " + TypeName(value))
}

func nilPanic() any { return plainError("panic called with nil argument") }

func failAssertion(static, wanted, missingMethod string, value any) {
	actual := TypeName(value)
	text := static + " is " + actual + ", not " + wanted
	if missingMethod != "" {
		text = actual + " is not " + wanted + ": missing method " + missingMethod
	} else if actual == wanted {
		text += " (types from different scopes)"
	}
	panic(plainError("interface conversion: " + text))
}

func failWrapper(qualified, name, method string) {
	panic(plainError("value method " + qualified + "." + method + " called using nil *" + name + " pointer"))
}

func failHash(typeName string) { panic(runtimeError("hash of unhashable type " + typeName)) }

func failComparison(typeName string) {
	panic(runtimeError("comparing uncomparable type " + typeName))
}
