package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"
	"k8s.io/apimachinery/pkg/util/validation"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/units"
	"github.com/sojourn-operator/sojourn/internal/cli/offline"
	"github.com/sojourn-operator/sojourn/internal/cli/output"
	"github.com/sojourn-operator/sojourn/internal/measure/fit"
	"github.com/sojourn-operator/sojourn/internal/measure/trace"
)

const traceHelp = "a pcap, a pcapng or delimited text, perhaps gzipped; - for stdin"

// traceFlags are those of the commands that read a trace.
type traceFlags struct {
	trace.Options
	path string
	unit v1alpha1.SizeUnit
}

func (f *traceFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.TimeColumn, "time-column", "", "the name, or the number from 1, of the column of times")
	cmd.Flags().StringVar(&f.SizeColumn, "size-column", "", "the name, or the number from 1, of the column of sizes")
	cmd.Flags().BoolVar(&f.SkipBadRows, "skip-bad-rows", false, "warn of bad rows and go on")
	addChoice(cmd, (*string)(&f.unit), "size-unit", "", "what the sizes count (default Bytes)", "Bytes", "Work")
	addChoice(cmd, &f.TimeUnit, "time-unit", "", "what numeric times count (default: from the header, or the size of an epoch, or s)", "s", "ms", "us", "ns")
	addChoice(cmd, &f.DateOrder, "date-order", "", "how to read a date such as 01/02/2024", "dmy", "mdy")
	addChoice(cmd, &f.Decimal, "decimal", "", "the decimal mark, where 1,234 could be read either way", "point", "comma")
}

// read also settles the unit of the sizes, and says on stderr what it read.
func (f *traceFlags) read(cmd *cobra.Command) (*trace.Trace, error) {
	source, meter := cmd.InOrStdin(), &progress{out: cmd.ErrOrStderr(), shown: time.Now()}
	if f.path != "-" {
		file, err := os.Open(f.path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		if info, err := file.Stat(); err == nil {
			meter.total = info.Size()
		}
		source = file
	}
	if terminal, ok := meter.out.(*os.File); ok && term.IsTerminal(int(terminal.Fd())) {
		source = io.TeeReader(source, meter)
	}
	t, err := trace.Read(cmd.Context(), source, f.Options)
	if err == nil && t.Len() > 1e6 {
		debug.SetGCPercent(25) // or garbage would grow as large as the trace, which costs nothing to scan
	}
	if meter.clear(); err != nil {
		return nil, fmt.Errorf("%s: %w", f.path, err)
	}
	if f.unit = cmp.Or(f.unit, v1alpha1.Bytes); !t.HasSizes {
		f.unit = v1alpha1.Work
	}
	fmt.Fprintf(meter.out, "Read %d rows over %s: %s.\n", t.Len(), units.FormatDuration(t.Duration(), 4), output.Printable(t.Source))
	warn(cmd, t.Warnings)
	return t, nil
}

func warn(cmd *cobra.Command, warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", output.Printable(warning))
	}
}

// progress counts the bytes written to it, on one line of a terminal.
type progress struct {
	out         io.Writer
	read, total int64
	shown       time.Time
	visible     bool
}

func (p *progress) Write(data []byte) (int, error) {
	if p.read += int64(len(data)); time.Since(p.shown) > 200*time.Millisecond {
		p.shown, p.visible = time.Now(), true
		if fmt.Fprintf(p.out, "\rReading: %d MiB", p.read>>20); p.total > 0 {
			fmt.Fprintf(p.out, ", %d%%", 100*p.read/p.total)
		}
	}
	return len(data), nil
}

func (p *progress) clear() {
	if p.visible {
		fmt.Fprint(p.out, "\r\x1b[K")
	}
}

// nameOf makes an object's name from a file's.
func nameOf(path string) string {
	stem, _, _ := strings.Cut(strings.ToLower(filepath.Base(path)), ".")
	name := strings.Join(strings.FieldsFunc(stem, func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') }), "-")
	return cmp.Or(strings.TrimRight(name[:min(len(name), 63)], "-"), "measured")
}

func fitCommand() *cobra.Command {
	var flags traceFlags
	var name string
	cmd := &cobra.Command{
		Use:     "fit -f TRACE",
		Short:   "Print a TrafficProfile fitted to a trace",
		Long:    "Print a TrafficProfile fitted to a trace, and say on stderr how well its delays match the trace's own.",
		Example: "  sojourn fit -f camera.pcap --name camera > camera.yaml",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if name = cmp.Or(name, nameOf(flags.path)); validation.IsDNS1123Subdomain(name) != nil {
				return fmt.Errorf("--name %q: use lower-case letters, digits, hyphens and dots", name)
			}
			t, err := flags.read(cmd)
			if err != nil {
				return err
			}
			fitted, err := fit.Trace(cmd.Context(), t)
			if err != nil {
				return fmt.Errorf("%s: %w", flags.path, err)
			}
			fmt.Fprint(cmd.ErrOrStderr(), fitted.Report(flags.unit == v1alpha1.Bytes))
			warn(cmd, fitted.Warnings())
			_, err = io.WriteString(cmd.OutOrStdout(), fitted.Manifest(name, flags.unit))
			return err
		},
	}
	cmd.Flags().StringVarP(&flags.path, "filename", "f", "", traceHelp)
	cmd.Flags().StringVar(&name, "name", "", "the TrafficProfile's name (default: from the file's)")
	flags.register(cmd)
	cobra.CheckErr(cmd.MarkFlagRequired("filename"))
	return cmd
}

func replayCommand() *cobra.Command {
	var manifests manifestFlags
	var flags traceFlags
	cmd := &cobra.Command{
		Use:     "replay -f MANIFESTS --trace TRACE",
		Short:   "Send a trace's own packets through each QueueProfile's link",
		Long:    "As analyze, but the trace's own packets go through each QueueProfile's link in place of its flows.",
		Example: "  sojourn replay -f uplink.yaml --trace camera.pcap",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if flags.path == "-" && slices.Contains(manifests.paths, "-") {
				return errors.New("only one of -f and --trace can be stdin")
			}
			t, err := flags.read(cmd)
			if err != nil {
				return err
			}
			return manifests.analyze(cmd, offline.Options{Replay: &offline.Replay{Trace: t, Unit: flags.unit}})
		},
	}
	manifests.register(cmd)
	cmd.Flags().StringVar(&flags.path, "trace", "", traceHelp)
	flags.register(cmd)
	cobra.CheckErr(cmd.MarkFlagRequired("trace"))
	return cmd
}
