// Package pagetest opens pages in headless Chromium, and makes a database whose
// names and values are markup, for the tests of the commands that write pages.
package pagetest

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"io"
	"net/url"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"
)

// patience only ends a browser that hangs.
const patience = 2 * time.Minute

// The elements and attributes that a page may have. None runs or loads anything.
var (
	elements = strings.Fields(`html head meta title style body main header nav a section h1 h2 h3 p div span small code
		dl dt dd ul li details summary figure figcaption table tbody tr th td svg path text`)
	attributes = strings.Fields(`lang charset name content http-equiv class id href open role aria-label width height viewBox d x y`)
)

// Element is a node of the document that the browser built.
type Element struct {
	Tag        string
	Attributes map[string]string
	Children   []*Element
	Text       string // of all that is under it
}

// All returns the elements under e that match a tag, a "#id" or a ".class".
func (e *Element) All(selector string) (found []*Element) {
	for _, c := range e.Children {
		class, isClass := strings.CutPrefix(selector, ".")
		if c.Tag == selector || "#"+c.Attributes["id"] == selector || isClass && slices.Contains(strings.Fields(c.Attributes["class"]), class) {
			found = append(found, c)
		}
		found = append(found, c.All(selector)...)
	}
	return found
}

// Expect fails the test unless the section with an id has an element that matches a selector and holds a text.
func (e *Element) Expect(t *testing.T, id, selector, text string) {
	t.Helper()
	for _, section := range e.All("#" + id) {
		if slices.ContainsFunc(section.All(selector), func(e *Element) bool { return strings.Contains(e.Text, text) }) {
			return
		}
	}
	t.Errorf("no %s in #%s holds %q", selector, id, text)
}

// Open returns the document of the page at an absolute path, and fails the test if
// it has anything but text and drawings. Without a browser it skips the test,
// unless the environment variable CI is set.
func Open(t *testing.T, path string) *Element {
	t.Helper()
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + t.TempDir(), "--dump-dom",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // or it refuses to start
	}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	var log bytes.Buffer
	browser := exec.CommandContext(ctx, findBrowser(t), append(args, (&url.URL{Scheme: "file", Path: path}).String())...)
	browser.Stderr, browser.WaitDelay = &log, patience
	dump, err := browser.Output()
	if err != nil {
		t.Fatalf("the browser failed: %v\n%s", err, &log)
	}
	document := new(Element)
	decoder := xml.NewDecoder(bytes.NewReader(dump))
	decoder.Strict, decoder.AutoClose, decoder.Entity = false, xml.HTMLAutoClose, xml.HTMLEntity
	if err := document.read(t, decoder); !errors.Is(err, io.EOF) {
		t.Fatalf("cannot read the document: %v", err)
	}
	return document
}

func findBrowser(t *testing.T) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("CI") != "" {
		t.Fatal("chromium is not on PATH, and CI must run the browser tests")
	}
	t.Skip("chromium is not on PATH, so the page was not opened in a browser")
	return ""
}

// read reads up to the element's end.
func (e *Element) read(t *testing.T, decoder *xml.Decoder) error {
	for {
		token, err := decoder.Token()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.EndElement:
			return nil
		case xml.CharData:
			e.Text += string(token)
		case xml.StartElement:
			child := inert(t, token)
			if err := child.read(t, decoder); err != nil {
				return err
			}
			e.Children, e.Text = append(e.Children, child), e.Text+child.Text
		}
	}
}

// inert returns an element, and fails the test if it could run or load something, or cannot be drawn.
func inert(t *testing.T, start xml.StartElement) *Element {
	e := &Element{Tag: start.Name.Local, Attributes: map[string]string{}}
	if !slices.Contains(elements, e.Tag) {
		t.Errorf("the page has the element %s", e.Tag)
	}
	for _, a := range start.Attr {
		name := a.Name.Local
		if !slices.Contains(attributes, name) || name == "href" && !strings.HasPrefix(a.Value, "#") ||
			strings.Contains(a.Value, "NaN") || strings.Contains(a.Value, "Inf") {
			t.Errorf("the page has a %s with %s=%q", e.Tag, name, a.Value)
		}
		e.Attributes[name] = a.Value
	}
	return e
}
