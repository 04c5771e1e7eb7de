from cooproute.cli.main import main

main()
