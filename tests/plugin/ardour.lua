-- For ardour7-lua: does what a user of docs/plugin.md does. Each line of stdin is an expression,
-- whose value is printed after "= ".
local CONTROLS = {"source", "x", "y", "z", "gain_db", "width", "mute", "address_1", "address_2",
                  "address_3", "address_4", "port", "status"}
local INDEX = {}
for number, name in ipairs(CONTROLS) do
    INDEX[name] = number - 1
end

local function wait_until(condition)
    while not condition() do
        sleep(0.01)
    end
end

local function track(name)
    return Session:route_by_name(name):to_track()
end

local function panner(name)
    return track(name):nth_plugin(0)
end

-- `open` is create_session or load_session.
function start(backend, open, folder)
    -- Ardour connects new tracks from another thread, and libjack garbles requests that overlap.
    ARDOUR.config():set_input_auto_connect(ARDOUR.AutoConnectOption.ManualConnect)
    ARDOUR.config():set_output_auto_connect(ARDOUR.AutoConnectOption.ManualConnect)
    AudioEngine:set_backend(backend, "ardour", "")
    return open(folder, "play", 48000) ~= nil
end

-- The port is set before the panner runs, so that it never asks a wfsd that is not the test's.
function add_track(name, port, destination)
    Session:new_audio_track(1, 1, nil, 1, name, ARDOUR.PresentationInfo.max_order,
                            ARDOUR.TrackMode.Normal, true)
    if destination then
        track(name):output():audio(0):connect(destination)
    end
    local plugin = ARDOUR.LuaAPI.new_plugin(Session, "urn:wfsd:panner", ARDOUR.PluginType.LV2, "")
    assert(ARDOUR.LuaAPI.set_processor_param(plugin, INDEX.port, port))
    assert(track(name):add_processor_by_index(plugin, 0, nil, true) == 0)
end

function set(name, values)
    for control, value in pairs(values) do
        assert(ARDOUR.LuaAPI.set_processor_param(panner(name), INDEX[control], value))
    end
end

function get(name, control)
    return (ARDOUR.LuaAPI.get_processor_param(panner(name), INDEX[control]))
end

-- `points` alternate between frames and values.
function automate(name, control, points)
    local _, list = ARDOUR.LuaAPI.plugin_automation(panner(name), INDEX[control])
    for i = 1, #points, 2 do
        list:add(Temporal.timepos_t(points[i]), points[i + 1], false, false)
    end
    local parameter = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, INDEX[control] + 2)
    panner(name):to_automatable():automation_control(parameter, false)
        :set_automation_state(ARDOUR.AutoState.Play)
end

function locate(frame)
    Session:request_locate(frame, false, ARDOUR.LocateTransportDisposition.MustStop,
                           ARDOUR.TransportRequestSource.TRS_UI)
    wait_until(function() return Session:transport_sample() == frame end)
end

function play_until(frame)
    -- Ardour drops the request while it is still busy with a change.
    wait_until(function()
        if Session:transport_stopped() then
            Session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
            sleep(0.1)
        end
        return Session:transport_sample() >= frame
    end)
    Session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
    wait_until(function() return Session:transport_stopped() end)
end

function record(name, frames)
    local armed = track(name):rec_enable_control()
    armed:set_value(1, PBD.GroupControlDisposition.NoGroup)
    wait_until(function() return armed:get_value() == 1 end)
    Session:maybe_enable_record()
    play_until(frames)
    wait_until(function() return track(name):playlist():n_regions() > 0 end)
    armed:set_value(0, PBD.GroupControlDisposition.NoGroup)
    wait_until(function() return armed:get_value() == 0 end)
end

for line in io.lines() do
    local value = assert(load("return " .. line))()
    io.write("\n= ", tostring(value), "\n")
    io.flush()
end
close_session()
