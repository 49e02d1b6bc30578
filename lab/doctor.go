package lab

import (
	"github.com/locklab/locklab/harness"
	"github.com/spf13/cobra"
)

func doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Describe this machine, and whatever would distort a measurement on it",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return failure(harness.Doctor(cmd.OutOrStdout(), harness.DetectHost()))
		},
	}
}
