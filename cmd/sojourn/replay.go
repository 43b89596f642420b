package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sojourn-operator/sojourn/internal/cli/offline"
)

func replayCommand() *cobra.Command {
	var manifests manifestFlags
	var flags traceFlags
	var flow string
	cmd := &cobra.Command{
		Use:   "replay -f MANIFESTS --trace TRACE",
		Short: "Send a trace's own packets through each QueueProfile's link",
		Long: `As analyze, but with a trace's own packets. With --flow, the trace stands for that flow alone: as many randomly
shifted copies as its count, beside the other flows. Without, one copy goes through each link in place of all its flows.`,
		Example: `  sojourn replay -f uplink.yaml --trace camera.pcap --flow video
  sojourn replay -f uplink.yaml --trace whole-link.pcap`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if flags.path == "-" && slices.Contains(manifests.paths, "-") {
				return errors.New("only one of -f and --trace can be stdin")
			}
			t, err := flags.read(cmd)
			if err != nil {
				return err
			}
			return manifests.analyze(cmd, offline.Options{Replay: &offline.Replay{Trace: t, Unit: flags.unit(t), Flow: flow}})
		},
	}
	manifests.register(cmd)
	cmd.Flags().StringVar(&flags.path, "trace", "", traceHelp)
	cmd.Flags().StringVar(&flow, "flow", "", "the flow that the trace stands for, or pods/NAME for the pods of a TrafficProfile")
	flags.register(cmd)
	cobra.CheckErr(cmd.MarkFlagRequired("trace"))
	return cmd
}
