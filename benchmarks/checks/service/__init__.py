"""What a service needs: deadlines, latency, slots, throughput, memory and start-up."""
