version: v2
lint:
  use:
    - STANDARD
    - COMMENTS
  # The message that one service returns is the message that the next one takes,
  # so messages are named for what they hold and not for one call.
  except:
    - RPC_REQUEST_RESPONSE_UNIQUE
    - RPC_REQUEST_STANDARD_NAME
    - RPC_RESPONSE_STANDARD_NAME
breaking:
  use:
    - FILE
