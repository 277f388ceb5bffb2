-- Saves each user's draft in turn, with one line changed.
-- Arguments: a file of (token, draft id, revision, body escaped for JSON), and the document as JSON.

local tally = require("tally")

local NEWLINE = "\\n"
local drafts, document = {}, ""
-- A draft is queued again only by its reply, so no save is ever made to a stale revision.
local queue, head, tail = {}, 1, 0

local function enqueue(draft)
  tail = tail + 1
  queue[tail] = draft
end

function init(args)
  document = args[2]
  for _, record in ipairs(tally.records(args[1])) do
    local lines = tally.split(record[4], NEWLINE)
    local draft = { token = record[1], id = record[2], revision = tonumber(record[3]), lines = lines }
    drafts[draft.id] = draft
    enqueue(draft)
  end
end

-- Moves a line's first word to its end, which keeps the size, and marks it with the revision,
-- which makes sure that it differs.
local function edit(draft)
  local index = draft.revision * 7 % #draft.lines + 1
  local line = draft.lines[index]:gsub(" #%d+$", "")
  draft.lines[index] = line:gsub("^(%S+) (.+)$", "%2 %1") .. " #" .. draft.revision
end

function request()
  local draft = assert(queue[head], "every draft has had a wrong reply")
  queue[head], head = nil, head + 1
  edit(draft)
  return tally.post(draft.token, string.format(
    '{"query":%s,"variables":{"id":"%s","base":%d,"body":"%s"}}',
    document, draft.id, draft.revision, table.concat(draft.lines, NEWLINE)))
end

function response(status, _, body)
  local id, revision = body:match('"id":"([^"]+)","revision":(%d+)')
  local draft = drafts[id]
  local is_clean = body:find('"userErrors":[]', 1, true) and not body:find('"errors"', 1, true)
  if status == 200 and is_clean and draft and tonumber(revision) == draft.revision + 1 then
    draft.revision = draft.revision + 1
    enqueue(draft)
  else
    tally.reject(status, body)
  end
end
