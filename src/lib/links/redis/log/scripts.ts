// Each of these looks at who holds an entry and then acts on it, which only a script does in one step.
// KEYS[1] is the stream. ARGV starts with the group and the consumer.
const PRELUDE = `local stream, group, me = KEYS[1], ARGV[1], ARGV[2]
local function fields(list)
  local map = {}
  for i = 1, #list, 2 do map[list[i]] = list[i + 1] end
  return map
end
local function findGroup()
  for _, info in ipairs(redis.call("XINFO", "GROUPS", stream)) do
    local each = fields(info)
    if each.name == group then return each end
  end
end`;

/**
 * Takes the id at which a new group starts. It writes nothing for a group that exists, which can so read its backlog while Redis
 * is full. From Redis 7 on, it starts the group's count of entries read.
 */
export const JOIN = `${PRELUDE}
if redis.call("EXISTS", stream) == 1 and findGroup() then return 1 end
redis.call("XGROUP", "CREATE", stream, group, ARGV[3], "MKSTREAM")
local info = fields(redis.call("XINFO", "STREAM", stream))
local added = info["entries-added"]
if added then
  redis.call("XGROUP", "SETID", stream, group, ARGV[3], "ENTRIESREAD", ARGV[3] == "$" and added or added - info.length)
end
return 1`;

/**
 * Takes `count, claimMs, ordered`. It returns the consumer's next entries, and how often the first was abandoned: its
 * own unacknowledged ones, or else those that were handed over or one of a dead consumer's, or else new ones. Where
 * there is none, it returns the stream's last id instead. If entries were trimmed before the group had handled them, it
 * returns their count alone. With a count of 0 it only looks for that.
 */
export const TAKE = `${PRELUDE}
local count, claimMs, ordered = ARGV[3], ARGV[4], ARGV[5] == "true"

-- Removing a consumer drops its pending entries, so only one that has none is removed. A live one comes back by reading.
for _, info in ipairs(redis.call("XINFO", "CONSUMERS", stream, group)) do
  local consumer = fields(info)
  if consumer.pending == 0 and consumer.idle >= tonumber(claimMs) then
    redis.call("XGROUP", "DELCONSUMER", stream, group, consumer.name)
  end
end

-- Trimming starts at the oldest entry, so it can have passed the group only if nothing is left of what the group has read.
local own = findGroup()
if own and own["entries-read"] and #redis.call("XRANGE", stream, "-", own["last-delivered-id"], "COUNT", 1) == 0 then
  local info = fields(redis.call("XINFO", "STREAM", stream))
  local removed = info["entries-added"] - info.length
  if removed > own["entries-read"] then
    redis.call("XGROUP", "SETID", stream, group, own["last-delivered-id"], "ENTRIESREAD", removed)
    return removed - own["entries-read"]
  end
end

if count == "0" then return 0 end

-- An item of XPENDING is {id, holder, idle time, deliveries}. One that was handed over has been idle since 1970.
local function isHandedOver(item) return item[3] > 1e12 end
local function isAbandoned(item) return item[2] ~= me and not isHandedOver(item) end

local function claimable()
  if ordered then
    -- It is the turn of whoever holds the oldest entry.
    local all = redis.call("XPENDING", stream, group, "-", "+", count)
    local oldest = all[1]
    return oldest and (oldest[2] == me or oldest[3] >= tonumber(claimMs)) and all or {}
  end
  local own = redis.call("XPENDING", stream, group, "-", "+", count, me)
  return #own > 0 and own or redis.call("XPENDING", stream, group, "IDLE", claimMs, "-", "+", count)
end

while true do
  local pending = claimable()
  if #pending == 0 then break end
  local entries, abandoned, trimmed = {}, nil, 0
  for _, item in ipairs(pending) do
    local alone = isAbandoned(item)
    if alone and #entries > 0 then break end
    local entry = redis.call("XRANGE", stream, item[1], item[1])[1]
    if entry and trimmed > 0 then break end
    if entry then
      -- Nothing else raises the deliveries, so beyond the first they count deaths.
      local deliveries = item[4] + (alone and 1 or 0)
      redis.call("XCLAIM", stream, group, me, 0, item[1], "RETRYCOUNT", deliveries, "JUSTID")
      entries[#entries + 1] = entry
      abandoned = abandoned or deliveries - 1
    else
      if #entries > 0 then break end
      trimmed = trimmed + redis.call("XACK", stream, group, item[1])
    end
    if alone then break end
  end
  if #entries > 0 then return {entries, abandoned} end
  if trimmed > 0 then return trimmed end
end

if not ordered or #redis.call("XPENDING", stream, group, "-", "+", 1) == 0 then
  local read = redis.call("XREADGROUP", "GROUP", group, me, "COUNT", count, "STREAMS", stream, ">")
  if read and read[1] then return {read[1][2], 0} end
end
local last = redis.call("XREVRANGE", stream, "+", "-", "COUNT", 1)[1]
return last and last[1] or "0-0"`;

/** Takes ids, and resets their idle time. It returns 0 if one of them has gone to another consumer. */
export const RENEW = `${PRELUDE}
for i = 3, #ARGV do
  local id = ARGV[i]
  if #redis.call("XPENDING", stream, group, id, id, 1, me) == 1 then
    redis.call("XCLAIM", stream, group, me, 0, id, "JUSTID")
  elseif #redis.call("XRANGE", stream, id, id) == 1 then
    return 0
  end
end
return 1`;

/** Takes `count`. It dates the consumer's pending entries back to 1970, so that the next consumer claims them at once. */
export const LEAVE = `${PRELUDE}
local pending = redis.call("XPENDING", stream, group, "-", "+", ARGV[3], me)
for _, item in ipairs(pending) do redis.call("XCLAIM", stream, group, me, 0, item[1], "TIME", 1, "JUSTID") end
if #pending == 0 then redis.call("XGROUP", "DELCONSUMER", stream, group, me) end
return 1`;
