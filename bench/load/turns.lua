-- Sends each request in turn.
-- Arguments: a file of requests, each as a token, a body and the length of its right reply.

local tally = require("tally")

local requests, lengths, last = {}, {}, 0

function init(args)
  for index, record in ipairs(tally.records(args[1])) do
    requests[index] = tally.post(record[1], record[2])
    lengths[tonumber(record[3])] = true
  end
end

function request()
  last = last % #requests + 1
  return requests[last]
end

-- wrk does not say which request a reply answers, so any of the right lengths passes.
function response(status, _, body)
  if status ~= 200 or not lengths[#body] then tally.reject(status, body) end
end
