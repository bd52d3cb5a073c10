from satcount.cli import main

main()
