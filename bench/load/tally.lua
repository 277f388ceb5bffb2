-- What the loads share: reading their records, making a request, and counting wrong replies.

local tally = {}
local threads = {}

-- Global, as only globals can be read from outside their thread.
wrong = 0

---@param text string
---@param separator string
---@return string[]
function tally.split(text, separator)
  local parts, from = {}, 1
  while true do
    local first, last = text:find(separator, from, true)
    parts[#parts + 1] = text:sub(from, first and first - 1)
    if not first then return parts end
    from = last + 1
  end
end

---@param path string
---@return string[][]
function tally.records(path)
  local records = {}
  for line in io.lines(path) do records[#records + 1] = tally.split(line, "\t") end
  return records
end

---@param token string
---@param body string
---@return string
function tally.post(token, body)
  local headers = { Authorization = "Bearer " .. token, ["Content-Type"] = "application/json" }
  return wrk.format("POST", nil, headers, body)
end

---@param status integer
---@param body string
function tally.reject(status, body)
  if wrong == 0 then io.stderr:write("The first wrong reply: ", status, " ", body:sub(1, 500), "\n") end
  wrong = wrong + 1
end

function setup(thread)
  threads[#threads + 1] = thread
end

function done(summary, latency)
  local errors, rejected = summary.errors, 0
  for _, thread in ipairs(threads) do rejected = rejected + thread:get("wrong") end
  print(string.format(
    'tally {"replies":%d,"microseconds":%d,"p99Microseconds":%d,"socketErrors":%d,"wrong":%d}',
    summary.requests, summary.duration, latency:percentile(99),
    errors.connect + errors.read + errors.write + errors.timeout, rejected))
end

return tally
