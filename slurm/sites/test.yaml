# The cluster that slurm/slurm-cluster.sh starts.
partition: test
nodes: 2
cpus_per_node: 1
time: "10:00"
