from dkproof.cli import main

main()
