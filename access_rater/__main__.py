from access_rater.cli import main

main()
