"""Aurora with its default settings: MTH5 in, EDI out. It runs in Aurora's own environment."""

import sys

from aurora.config.config_creator import ConfigCreator
from aurora.pipelines.process_mth5 import process_mth5
from mth5.processing import KernelDataset, RunSummary

summary, dataset = RunSummary(), KernelDataset()
summary.from_mth5s([sys.argv[1]])
dataset.from_run_summary(summary, "S1")
result = process_mth5(ConfigCreator().create_from_kernel_dataset(dataset), dataset)
result.write(fn=sys.argv[2], file_type="edi")
