-- Saves each user's draft in turn, with one line changed. In a session, each save is followed by
-- that user's home, which must show it.
-- Arguments: a file of (token, draft id, revision, body escaped for JSON), the document as JSON,
-- and for a session the home request's body.

local tally = require("tally")

local NEWLINE = "\\n"
local SAVE = '{"operationName":"Save","variables":{"id":"%s","base":%d,'
  .. '"input":{"editor":{"id":"window-%s","sequence":%d},"body":"%s"}},"query":%s}'
local drafts, document, home = {}, "", nil
-- A draft is queued again only by its reply, so no save is ever made to a stale revision.
local queue, head, tail = {}, 1, 0
local just_saved = {}

local function enqueue(draft)
  tail = tail + 1
  queue[tail] = draft
end

function init(args)
  document, home = args[2], args[3]
  for _, record in ipairs(tally.records(args[1])) do
    local lines = tally.split(record[4], NEWLINE)
    local draft = { token = record[1], id = record[2], revision = tonumber(record[3]), lines = lines }
    draft.home = home and tally.post(draft.token, home)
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
  if #just_saved > 0 then return table.remove(just_saved).home end
  local draft = assert(queue[head], "every draft has had a wrong reply")
  queue[head], head = nil, head + 1
  edit(draft)
  local body = table.concat(draft.lines, NEWLINE)
  return tally.post(draft.token, SAVE:format(draft.id, draft.revision, draft.id, draft.revision, body, document))
end

function response(status, _, body)
  -- In a home, that is the first draft of the list.
  local id, revision = body:match('"id":"([^"]+)","revision":(%d+)')
  local draft, is_save = drafts[id], body:find('^{"data":{"draftUpdate"') ~= nil
  local is_clean = status == 200 and not body:find('"errors"', 1, true)
    and (not is_save or body:find('"userErrors":[]', 1, true))
  if not (is_clean and draft and tonumber(revision) == draft.revision + (is_save and 1 or 0)) then
    return tally.reject(status, body)
  end
  draft.revision = tonumber(revision)
  if is_save and home then just_saved[#just_saved + 1] = draft else enqueue(draft) end
end
