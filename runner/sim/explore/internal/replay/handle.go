package replay

import (
	"encoding/binary"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// fingerprint returns all that a thread knows between two calls of the lock, or ""
// if its handle holds something that cannot be compared. It also lists the blocks in that.
func (r *replay) fingerprint(p *model.Place) (key string, holds []*model.Block) {
	f := fingerprinter{replay: r, key: []byte{byte(p.Thread), byte(p.Kind)}}
	if p.Kind == model.EndDone {
		return string(f.key), nil
	}
	if r.actor.handle == nil {
		return "", p.Holds
	}
	f.number(uint64(p.Round))
	if p.Kind == model.AskLeave {
		f.key = append(f.key, model.Bit(p.Attempt == model.AttemptRead), model.Bit(p.Last))
	}
	f.add(reflect.ValueOf(r.actor.handle).Elem(), 0)
	if f.failed {
		return "", p.Holds
	}
	return string(f.key), f.holds
}

type fingerprinter struct {
	*replay
	key    []byte
	holds  []*model.Block
	failed bool
}

func (f *fingerprinter) number(n uint64) { f.key = binary.AppendUvarint(f.key, n) }

func (f *fingerprinter) add(v reflect.Value, depth int) {
	const deepest = 12 // which also ends a walk round a ring
	f.failed = f.failed || depth > deepest
	if f.failed {
		return
	}
	switch kind := v.Kind(); {
	case v.Type() == reflect.TypeFor[mem.Thread]() || v.Type() == reflect.TypeFor[mem.Pad]():
		// Counts, and the generator whose draws the explorer makes itself.
	case kind == reflect.Bool:
		f.number(uint64(model.Bit(v.Bool())))
	case v.CanInt():
		f.number(uint64(v.Int()))
	case v.CanUint():
		f.number(v.Uint())
	case kind == reflect.Struct:
		for _, field := range v.Fields() {
			f.add(field, depth+1)
		}
	case kind == reflect.Array:
		f.addElements(v, depth)
	case kind == reflect.Slice || kind == reflect.Pointer:
		f.addReferent(v, depth)
	case kind == reflect.Func:
		// A function that captures nothing has one address in every run. Any other
		// has a new one each time, and so matches nothing.
		closure := *(*unsafe.Pointer)(v.Addr().UnsafePointer())
		if !slices.Contains(f.closures, closure) {
			f.closures = append(f.closures, closure)
		}
		f.number(uint64(uintptr(closure)))
	default:
		f.failed = true
	}
}

func (f *fingerprinter) addElements(v reflect.Value, depth int) {
	for i := range v.Len() {
		f.add(v.Index(i), depth+1)
	}
}

// addReferent names shared memory by its address, and spells out private memory.
func (f *fingerprinter) addReferent(v reflect.Value, depth int) {
	b, offset := f.blockAt(v.Pointer())
	if v.Kind() == reflect.Slice {
		f.number(uint64(v.Len()))
	}
	switch {
	case v.IsNil():
		f.number(0)
	case b != nil:
		f.number(model.Address(b, offset))
		f.holds = append(f.holds, b)
	case v.Kind() == reflect.Slice:
		f.number(1)
		f.addElements(v.Slice(0, v.Cap()), depth)
	default:
		f.number(1)
		f.add(v.Elem(), depth+1)
	}
}

func (r *replay) blockAt(pointer uintptr) (*model.Block, uintptr) {
	for _, b := range mem.Blocks()[1:len(r.known)] {
		if offset := pointer - uintptr(b.Base); offset < max(b.Size, 1) {
			return r.known[b.ID], offset
		}
	}
	return nil, 0
}

// references lists the handle's references to nodes, for the picture. It returns previous if nothing has changed.
func (r *replay) references(previous []model.Reference) []model.Reference {
	if !r.Subject.Pictured || r.actor.handle == nil {
		return nil
	}
	if refs := r.appendReferences(nil, reflect.ValueOf(r.actor.handle).Elem()); !slices.Equal(refs, previous) {
		return refs
	}
	return previous
}

func (r *replay) appendReferences(refs []model.Reference, handle reflect.Value) []model.Reference {
	for member, v := range handle.Fields() {
		var b *model.Block
		var offset uintptr
		text := ""
		switch {
		case member.Anonymous && v.Kind() == reflect.Struct && model.MemName(v.Type()) == "":
			refs = r.appendReferences(refs, v)
		case model.MemName(v.Type()) == "Ref":
			b = r.ByRef(v.Uint())
		case v.Kind() == reflect.Pointer:
			b, offset = r.blockAt(v.Pointer())
		case v.CanUint() || v.Kind() == reflect.Bool:
			text = fmt.Sprint(reflect.NewAt(v.Type(), v.Addr().UnsafePointer()).Elem().Interface())
		}
		if b != nil && b != r.Root {
			text = b.NameAt(offset)
		}
		// A handle often keeps its node both as a Ref and as a pointer.
		twice := strings.HasSuffix(strings.ToLower(member.Name), "node") &&
			slices.ContainsFunc(refs, func(r model.Reference) bool { return r.Text == text })
		if text != "" && text != "nil" && !twice {
			refs = append(refs, model.Reference{Field: member.Name, Text: text})
		}
	}
	return refs
}
