from abbe_cli.main import main

main()
