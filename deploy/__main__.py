from deploy.launcher import main

raise SystemExit(main())
