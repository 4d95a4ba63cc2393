from studies.cli.app import main

main()
