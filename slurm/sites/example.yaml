# A site profile. Copy it to ~/.config/timberant/slurm/NAME.yaml, and pass slurm=NAME.
partition: compute
account: my-project
cpus_per_node: 32
time: "12:00:00"  # in quotes, or YAML reads it as a number
mem: 64G
setup:
  - module load python/3.11
extra:
  - --mail-type=END,FAIL
