-- Asks for each user's home in turn.
-- Arguments: a file of tokens, the request's body, and the length of a right reply.

local tally = require("tally")

local requests, last, length = {}, 0, 0

function init(args)
  for index, record in ipairs(tally.records(args[1])) do
    requests[index] = tally.post(record[1], args[2])
  end
  length = tonumber(args[3])
end

function request()
  last = last % #requests + 1
  return requests[last]
end

-- Every user's reply has the same length, so an error or a short list shows without parsing.
function response(status, _, body)
  if status ~= 200 or #body ~= length then tally.reject(status, body) end
end
