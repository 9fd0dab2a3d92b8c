from toro_sim.cli import main

main()
